def jobs_of_design(wildcards):
    design = flow.designs[wildcards.design]
    if design.simulated and not design.fixed_layout:
        checkpoints.synthesize.get(key=flow.layouts[wildcards.design].key)
    return [job.output for job in flow.needs(design)]


rule result:
    input:
        design=design_file,
        before=jobs_of_design,
    output:
        folders.result("{design}"),
    log:
        folders.log("result", "{design}"),
    params:
        fingerprint=fingerprint,
    resources:
        mem_mb=growing(lambda wildcards: flow.result_memory_mb(wildcards.design)),
        runtime=growing(lambda wildcards: flow.result_minutes(wildcards.design)),
    message:
        "Judge {wildcards.design}"
    run:
        run_job(flow, "result", log, wildcards.design, params.fingerprint)
