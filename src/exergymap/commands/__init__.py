"""The subcommands of `exergymap`, each imported only when it is called."""
