checkpoint synthesize:
    input:
        request=ancient(folders.request("layouts", "{key}")),
        element=lambda wildcards: flow.element_file(wildcards.key),
    output:
        folders.layout("{key}"),
    log:
        folders.log("synthesize", "{key}"),
    params:
        job=job,
    resources:
        mem_mb=growing(2500),
        runtime=growing(30),
    message:
        "Synthesize the layout {wildcards.key}"
    shell:
        stage("synthesize", "{wildcards.key}")
