wildcard_constraints:
    region=plan.folder_pattern,
    technology="wind|pv",


def work(name):
    """A file that passes between the rules of a region."""
    return ".work/regions/{region}/" + name


def stage(name):
    """The command that runs a module of exergymap.stages."""
    return f'"$EXERGYMAP_PYTHON" -P -m exergymap.stages {name}' + " {params.job:q} {threads} {log:q}"
