WORK = ".work/regions/{region}"

# A rule runs the module of its own name in exergymap.stages.
STAGE = '"$EXERGYMAP_PYTHON" -P -m exergymap.stages {rule} {params.job:q} {threads} {log:q}'


wildcard_constraints:
    region=plan.folder_pattern,
    technology="wind|pv",


def work(name):
    return f"{WORK}/{name}"
