# Requests are twice the estimates, since nodes differ.


def memory_mb(wildcards):
    return 2 * flow.simulation(wildcards.key).cost.memory_mb


def minutes(wildcards):
    return 5 + 2 * flow.simulation(wildcards.key).seconds(wildcards.batch) / 60


def cores(wildcards, attempt):
    """Ports stay on one thread each, where they cost least; one long run gets more on a retry."""
    first = flow.simulation(wildcards.key).cost.threads
    return first * attempt if wildcards.batch == "together" else first


rule openems:
    input:
        request=ancient(folders.request("simulations", "{key}")),
    output:
        folders.receipt("openems", "{key}", "{batch}"),
    log:
        folders.log("openems", "{key}-{batch}"),
    params:
        job=job,
    threads: cores
    resources:
        mem_mb=growing(memory_mb),
        runtime=growing(minutes),
    message:
        "Simulate the array {wildcards.key} in openEMS, ports {wildcards.batch}"
    shell:
        stage("simulate", "{wildcards.key} {wildcards.batch} {threads}")


rule nec2:
    input:
        request=ancient(folders.request("simulations", "{key}")),
    output:
        folders.receipt("nec2", "{key}", "{batch}"),
    log:
        folders.log("nec2", "{key}-{batch}"),
    params:
        job=job,
    resources:
        mem_mb=growing(memory_mb),
        runtime=growing(minutes),
    message:
        "Simulate the array {wildcards.key} in NEC-2, ports {wildcards.batch}"
    shell:
        stage("simulate", "{wildcards.key} {wildcards.batch}")


rule viewer_file:
    localrule: SMALL_IS_LOCAL
    input:
        design=lambda wildcards: flow.design_file(wildcards.design),
        layout=lambda wildcards: flow.layout_file(wildcards.design),
    output:
        folders.viewer_file("{design}"),
    log:
        folders.log("viewer_file", "{design}"),
    params:
        job=job,
        fingerprint=lambda wildcards: flow.designs[wildcards.design].fingerprint,
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    message:
        "Write the openEMS model of {wildcards.design}"
    shell:
        stage("viewer_file", "{wildcards.design:q} {params.fingerprint}")
