"""The pages that vary one input over a range, and several at random."""

from typing import get_args

from planner_app.study.sensitivity import Parameter, Sensitivity, Spread, evenly, parameter_column
from planner_app.ui.chart import ChartWidget
from planner_app.ui.host import Host
from planner_app.ui.study.controls import NumberBox, choice_box, percent_box
from planner_app.ui.study.page import StudyPage

_USUAL_DELAY = {"s": 300, "min": 60, "h": 6, "d": 2, "step": 10}


class SensitivityPage(StudyPage[Sensitivity]):
    heading = "Sensitivity"
    introduction = "Vary one input over a range, and see how the clearance time or the cost follows."
    verb = "Run"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.parameter = choice_box("Input to vary")
        for parameter in get_args(Parameter):
            self.parameter.addItem(parameter_column(self.problem, parameter).title, parameter)
        self.first, self.last = NumberBox("From"), NumberBox("To")
        self.count = NumberBox("Number of values", 11, 2, 1000, decimals=0)
        self.parameter.currentIndexChanged.connect(self._reset_range)
        self.workspace.project_loaded.connect(self._reset_range)
        self._reset_range()
        self.chart = ChartWidget(host.theme)
        self.body.addWidget(self.chart, stretch=1)
        self.lay_out([self.parameter, "from", self.first, "to", self.last, "in", self.count, "values"], [])

    def ask(self) -> Sensitivity:
        parameter = self.parameter.currentData()
        first, last = (box.value() / (1 if parameter == "delay" else 100) for box in (self.first, self.last))
        return Sensitivity(self.workspace.problem, parameter, evenly(first, last, round(self.count.value())))

    def adapt_inputs(self) -> None:
        problem = self.workspace.problem
        self.parameter.setItemText(0, parameter_column(problem, "population").title)
        for box in (self.first, self.last):
            box.set_unit(problem.time_unit if self.parameter.currentData() == "delay" else "%")

    def present(self, study: Sensitivity | None) -> None:
        self.draw_on(self.chart, study)

    def _reset_range(self) -> None:
        parameter = self.parameter.currentData()
        usual = (0, _USUAL_DELAY[self.workspace.problem.time_unit]) if parameter == "delay" else (50, 150)
        for box, value in zip((self.first, self.last), usual, strict=True):
            box.setMinimum(1 if parameter == "speed" else 0)
            box.setValue(value)
        self.adapt_inputs()


class SpreadPage(StudyPage[Spread]):
    heading = "Spread"
    introduction = (
        "Draw each zone's population, the roads' capacity and the departure delay at random within these "
        "limits, and see how far the outcome spreads. The same seed gives the same draws."
    )
    verb = "Run"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.population, self.capacity = (
            percent_box("Population", 20, most=100),
            percent_box("Capacity", 10, most=100),
        )
        self.delay = NumberBox("Longest delay")
        self.draws = NumberBox("Draws", 100, 2, 100_000, decimals=0)
        self.seed = NumberBox("Seed", 1, decimals=0)
        for box in (self.population, self.capacity, self.delay, self.draws, self.seed):
            box.setFixedWidth(box.width() - 16)
        self.chart = ChartWidget(host.theme)
        self.body.addWidget(self.chart, stretch=1)
        limits = ("Population ±", self.population, "Capacity ±", self.capacity, "Delay ≤", self.delay)
        self.lay_out([*limits, "Draws", self.draws, "Seed", self.seed], [])

    def ask(self) -> Spread:
        counts = round(self.draws.value()), round(self.seed.value())
        shares = self.population.value() / 100, self.capacity.value() / 100
        return Spread(self.workspace.problem, *counts, *shares, self.delay.value())

    def adapt_inputs(self) -> None:
        self.delay.set_unit(self.workspace.problem.time_unit)

    def present(self, study: Spread | None) -> None:
        self.draw_on(self.chart, study)
