"""The options that several commands share."""

from typing import Annotated

import typer

Address = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Join this Ray cluster.")]
AllWorkers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Cores to use in all; every one by default.")
]
NoMlflow = Annotated[
    bool, typer.Option("--no-mlflow", help="Send nothing to MLflow; a later call catches up.")
]
Nodes = Annotated[
    int | None,
    typer.Option(metavar="N", help="Wait until so many nodes, the head included, have joined the cluster."),
]
