# Whether small jobs stay where Snakemake runs.
SMALL_IS_LOCAL = flow.study.execution.login_node


def jobs_before(wildcards):
    request = flow.request(wildcards.key)
    return [job.output for job in flow.needs(request)] if request else []


def design_file(wildcards):
    return flow.design_file(wildcards.design)


def fingerprint(wildcards):
    return flow.designs[wildcards.design].fingerprint


wildcard_constraints:
    key="[0-9a-f]{16}",
    kind="elements|layouts|simulations",
    solver=r"\w+",
    batch=r"together|\d+-\d+",
    design="[^_/][^/]*",
