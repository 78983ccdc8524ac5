"""The workflow's jobs. Each module has one `run(job)`, and imports only what it uses."""
