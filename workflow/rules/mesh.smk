rule mesh:
    input:
        shared_with("mesh"),
    output:
        folder.output("mesh", "{case}"),
    log:
        folder.log("mesh", "{case}"),
    localrule: True
    priority: sweep.mesh_priority
    resources:
        mem_mb=sweep.meshing_memory_mb,
    params:
        stage=sweep.command,
    shell:
        "{params.stage:q} mesh {wildcards.case:q} > {log:q} 2>&1"
