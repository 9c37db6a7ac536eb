# Whether small jobs stay where Snakemake runs.
SMALL_IS_LOCAL = flow.study.execution.login_node

# `exec` makes a job Snakemake's own child, so that it ends when Snakemake is killed.
JOB = job_words(flow)
OUTPUT = str(folders.root)


def stage(name, arguments=""):
    return f"exec {{JOB:q}} {name} {{OUTPUT:q}} {{log:q}} {arguments}"


wildcard_constraints:
    key="[0-9a-f]{16}",
    kind="elements|layouts|simulations",
    batch=r"together|\d+-\d+",
    design="[^_/][^/]*",
