# Whether small jobs stay where Snakemake runs.
SMALL_IS_LOCAL = flow.study.execution.login_node


# Snakemake reruns nothing for a parameter whose function takes `output`, and the interpreter
# and the scratch folder change no result.
def job(wildcards, output):
    return job_words(flow)


# `exec` makes a job Snakemake's own child, so that it ends when Snakemake is killed.
def stage(name, arguments=""):
    return f"exec {{params.job:q}} {name} {{log:q}} {arguments}"


wildcard_constraints:
    key="[0-9a-f]{16}",
    kind="elements|layouts|simulations",
    batch=r"together|\d+-\d+",
    design="[^_/][^/]*",
