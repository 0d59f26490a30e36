"""The first screen: the cases in the folder, and two ways to start one."""

from collections.abc import Callable
from pathlib import Path

from nicegui import ui

from campaigns.workbench import folder
from campaigns.workbench.screens.conditions import job_words
from campaigns.workbench.screens.field import Field
from campaigns.workbench.screens.frame import Complaint, address, box, button, heading, text
from campaigns.workbench.workshop import Workshop


def show_home(workshop: Workshop) -> None:
    def start(make: Callable[[], str]) -> None:
        with complaint.catching():
            ui.navigate.to(address("case", make()))

    def start_empty() -> None:
        start(lambda: folder.new_case(str(name.typed)))

    with heading("Workbench"):
        pass
    with box("div", "plain"):
        text("Place radios on a map, see who loses reception, and find conditions to sign.")
        text("Start a case", "h2")
        text("The example is a made-up exercise beside DAB+ and television.")
        button("Start from the example", lambda: start(folder.new_example), "leading")
        with box("div", "row"):
            name = Field("Name of an empty case", "my-case", name="case", on_enter=start_empty)
            button("Start an empty case", start_empty)
        complaint = Complaint()
        text("Your cases", "h2")
        text(
            f"Each is a file in {Path.cwd()}, which the command line can also assess.",
            classes="help",
        )
        with box("ul", "cases"):
            for case in folder.case_names():
                with box("li"):
                    text(case, "a", href=address("case", case))
                    if (job := workshop.jobs.by_case.get(case)) and job.is_open:
                        text(job_words(job), classes="help")
