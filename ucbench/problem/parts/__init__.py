"""The optional parts of the model. docs/architecture.md says how to add one."""

from ucbench.problem.parts.emissions import Emissions
from ucbench.problem.parts.lost_load import LostLoad
from ucbench.problem.parts.network import Network
from ucbench.problem.parts.part import Part
from ucbench.problem.parts.period_hours import PeriodHours
from ucbench.problem.parts.scenarios import Scenarios, TestScenarios
from ucbench.problem.parts.storage import Storage
from ucbench.problem.parts.surplus import Surplus

PARTS: list[type[Part]] = [PeriodHours, Storage, LostLoad, Surplus, Network, Emissions, Scenarios, TestScenarios]
