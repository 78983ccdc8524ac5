"""Run one job: python -m exergymap.stages STAGE THREADS LOG < JOB_JSON."""

import io
import json
import sys
from importlib import import_module
from pathlib import Path

from exergymap.errors import InputError
from exergymap.stages.job import Job


def main(stage: str, threads: str, log: str) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    given = json.load(sys.stdin)
    job = Job(given["region"], given["technology"], given["settings"], int(threads), Path(log))
    job.log.write_text("", encoding="utf-8")
    try:
        import_module(f"exergymap.stages.{stage}").run(job)
    except InputError as error:
        for problem in error.problems:
            job.say(f"Error: {problem}")
        return 1
    except OSError as error:
        job.say(f"Error: {error}. Check the permissions and the free space, then run again.")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
