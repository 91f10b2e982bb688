# The only rule that a cluster queues.
rule solve:
    input:
        output_of("mesh"),
        shared_with("solve"),
    output:
        folder.output("solve", "{case}"),
    log:
        folder.log("solve", "{case}"),
    priority: sweep.solve_priority
    threads: sweep.ranks
    resources:
        mem_mb=sweep.memory_mb,
        runtime=sweep.minutes,
        tasks=sweep.ranks,
        cpus_per_task=1,
        mpi=sweep.mpi,
        slurm_account=sweep.account,
        slurm_partition=sweep.partition,
    params:
        stage=sweep.command,
        ranks=sweep.granted_ranks,
    shell:
        "{params.stage:q} solve {wildcards.case:q} --ranks {params.ranks} > {log:q} 2>&1"
