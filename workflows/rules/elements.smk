rule element:
    input:
        request=ancient(folders.request("elements", "{key}")),
    output:
        folders.element("{key}"),
    log:
        folders.log("element", "{key}"),
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    message:
        "Find the pattern of the element {wildcards.key}"
    run:
        run_job(flow, "element", log, wildcards.key)
