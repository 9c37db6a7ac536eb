checkpoint synthesize:
    input:
        request=ancient(folders.request("layouts", "{key}")),
        before=jobs_before,
    output:
        folders.layout("{key}"),
    log:
        folders.log("synthesize", "{key}"),
    resources:
        mem_mb=growing(2500),
        runtime=growing(30),
    message:
        "Synthesize the layout {wildcards.key}"
    run:
        run_job(flow, "synthesize", log, wildcards.key)
