rule measure:
    input:
        output_of("solve"),
    output:
        folder.output("measure", "{case}"),
    log:
        folder.log("measure", "{case}"),
    localrule: True
    # Ahead of every mesh and solve, so that a stopped sweep has as many results as it can.
    priority: 10**12
    resources:
        mem_mb=sweep.meshing_memory_mb,
    params:
        stage=sweep.command,
    shell:
        "{params.stage:q} measure {wildcards.case:q} > {log:q} 2>&1"
