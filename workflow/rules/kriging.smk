rule plan_grid:
    """The cells to map."""
    input:
        work("area.json"),
    output:
        work("grid.npz"),
    log:
        "logs/{region}/plan_grid.log",
    resources:
        mem_mb=500,
    params:
        job=plan.job("resolution_km", "crs", "mask_lakes"),
    shell:
        stage("plan_grid")


rule krige_layers:
    """Choose, validate and apply a model for each variable."""
    input:
        work("area.json"),
        work("grid.npz"),
        work("network.json"),
        work("results-{technology}.json"),
    output:
        work("layers-{technology}.json"),
        work("layers-{technology}.cells"),
    log:
        "logs/{region}/krige_layers-{technology}.log",
    priority: 2
    threads: plan.kriging_threads(workflow.cores)
    resources:
        mem_mb=1000,
    params:
        job=plan.job("kriging", "variables", "months", "station_buffer_km"),
    shell:
        stage("krige_layers")


rule score_layers:
    """How well each layer predicts stations that it has not seen."""
    input:
        plan.each_technology("layers-{}.json"),
    output:
        "{region}/validation.csv",
        "{region}/outliers.csv",
        "{region}/skipped.csv",
    log:
        "logs/{region}/score_layers.log",
    resources:
        mem_mb=500,
    params:
        job=plan.job("technologies"),
    shell:
        stage("score_layers")
