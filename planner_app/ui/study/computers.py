"""The setting that says where studies run, and its dialog."""

from PySide6.QtWidgets import QDialog, QLineEdit, QRadioButton, QVBoxLayout, QWidget

from planner_app.study.workers import Computers, available_cores
from planner_app.ui.settings import settings
from planner_app.ui.study.controls import NumberBox
from planner_app.ui.widgets import arrange, label, ok_and_cancel, row_of


def chosen_computers() -> Computers:
    cores = str(settings().value("study/cores", ""))
    return Computers(int(cores) if cores.isdecimal() else None, str(settings().value("study/scheduler", "")))


class ComputersDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Where studies run")
        self.finished.connect(self.deleteLater)
        chosen, available = chosen_computers(), available_cores()
        self.here, self.on_cluster = (
            QRadioButton("On this computer, with"),
            QRadioButton("On a Dask cluster at"),
        )
        (self.on_cluster if chosen.scheduler else self.here).setChecked(True)
        self.cores = NumberBox("Cores", chosen.cores or available, 1, available, decimals=0)
        self.address = QLineEdit(chosen.scheduler, placeholderText="tcp://scheduler:8786")
        self.address.setAccessibleName("Address")
        self.address.textEdited.connect(lambda: self.on_cluster.setChecked(True))
        note = "Your network is sent to the cluster. It needs the same version of Clearway."
        self.setMinimumWidth(380)
        cores = row_of(self.cores, f"of {available} cores", None)
        parts = self.here, cores, self.on_cluster, self.address, label(note, "muted", wrap=True)
        arrange(QVBoxLayout(self), *parts, ok_and_cancel(self), margins=(16, 14, 16, 14), spacing=10)

    def accept(self) -> None:
        cores = round(self.cores.value())
        settings().setValue("study/cores", "" if cores == available_cores() else str(cores))
        settings().setValue(
            "study/scheduler", self.address.text().strip() if self.on_cluster.isChecked() else ""
        )
        super().accept()
