# Requests are twice the estimates, since nodes differ.


def simulation(wildcards):
    flow.request(wildcards.key)
    return flow.simulations[wildcards.key]


def memory_mb(wildcards):
    return 2 * simulation(wildcards).cost.memory_mb


def minutes(wildcards):
    return 5 + 2 * simulation(wildcards).seconds(wildcards.batch) / 60


def cores(wildcards, attempt):
    """Ports stay on one thread each, where they cost least; one long run gets more on a retry."""
    first = simulation(wildcards).cost.threads
    return first * attempt if wildcards.batch == "together" else first


rule simulate:
    input:
        request=ancient(folders.request("simulations", "{key}")),
        before=jobs_before,
    output:
        folders.receipt("{solver}", "{key}", "{batch}"),
    log:
        folders.log("{solver}", "{key}-{batch}"),
    threads: cores
    resources:
        mem_mb=growing(memory_mb),
        runtime=growing(minutes),
    message:
        "Simulate the array {wildcards.key} with {wildcards.solver}, ports {wildcards.batch}"
    run:
        run_job(flow, "simulate", log, wildcards.key, wildcards.batch, threads)


def jobs_before_solvers(wildcards):
    return [job.output for job in flow.preparations(wildcards.design)]


rule viewer_file:
    localrule: SMALL_IS_LOCAL
    input:
        design=design_file,
        before=jobs_before_solvers,
    output:
        folders.viewer_file("{design}", "{solver}"),
    log:
        folders.log("viewer_file", "{design}-{solver}"),
    params:
        fingerprint=fingerprint,
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    message:
        "Write the {wildcards.solver} model of {wildcards.design}"
    run:
        run_job(flow, "viewer_file", log, wildcards.design, params.fingerprint, wildcards.solver)
