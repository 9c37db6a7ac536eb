def solver_jobs(wildcards):
    return flow.receipts(wildcards.design, lambda key: checkpoints.synthesize.get(key=key))


rule result:
    input:
        design=lambda wildcards: flow.design_file(wildcards.design),
        layout=lambda wildcards: flow.layout_file(wildcards.design),
        runs=solver_jobs,
    output:
        folders.result("{design}"),
    log:
        folders.log("result", "{design}"),
    params:
        job=job,
        fingerprint=lambda wildcards: flow.designs[wildcards.design].fingerprint,
    resources:
        mem_mb=growing(lambda wildcards: flow.result_memory_mb(wildcards.design)),
        runtime=growing(lambda wildcards: flow.result_minutes(wildcards.design)),
    message:
        "Judge {wildcards.design}"
    shell:
        stage("result", "{wildcards.design:q} {params.fingerprint}")
