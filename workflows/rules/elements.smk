rule element:
    input:
        request=ancient(folders.request("elements", "{key}")),
        pattern=lambda wildcards: [ancient(path) for path in flow.pattern_file(wildcards.key)],
    output:
        folders.element("{key}"),
    log:
        folders.log("element", "{key}"),
    params:
        job=job,
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    message:
        "Find the pattern of the element {wildcards.key}"
    shell:
        stage("element", "{wildcards.key} {input.pattern:q}")
