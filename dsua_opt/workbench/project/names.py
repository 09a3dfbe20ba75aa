"""What the files of a project are called."""

from __future__ import annotations

from pathlib import PurePosixPath

SCENARIO, OWN_FILES = "scenario.toml", ".workbench"
INPUTS = ("demand", "tours", "fleet", "limits", "history", "pins")  # the tables that a scenario names
UNCERTAIN = {"events": "events.csv", "futures": "futures.csv"}  # the tables that are found by their names
TABLES = (*INPUTS, *UNCERTAIN)


class Names:
    """The files that go with a scenario. Beside any but scenario.toml, their names begin with its own."""

    def __init__(self, scenario: str = SCENARIO) -> None:
        stem = PurePosixPath(scenario).stem
        owner = "dsua" if scenario == SCENARIO else stem
        self.scenario = scenario
        self.plan = "plan.csv" if scenario == SCENARIO else f"{stem}-plan.csv"
        self.result = f"{owner}-result"
        self.simulation = f"{owner}-simulate"
        self.hedge = f"{owner}-hedge"
        self.home = f"{OWN_FILES}/{stem}"  # of the workbench's own files, which follow
        self.picked = f"{self.home}/picked.csv"  # the plan as it was before it was edited
        self.upload = f"{self.home}/upload"
        self.upload_options = f"{self.home}/upload.json"
        self.scratch = f"{self.home}/scratch"
        self.risk_settings = f"{self.home}/risk.json"
        self.risk_runs = f"{self.home}/risk-runs.json"
        self.futures_scenario = f"{self.home}/futures.toml"
