"""Module paths and names of earlier releases. Each still works, with a DeprecationWarning."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, cast

# Each line is an old module, and then the modules that now hold its names.
_TABLE = """
access.api access.api.authentication
access.context access.pages.context
access.forms access.pages.forms
access.pages access.pages.guard
access.sign_in access.pages.sign_in
access.token_api access.api.own_tokens
access.two_step_views access.pages.two_step_pages
access.views access.pages.account
common.api common.api.base
common.charts common.output.charts
common.converters common.pages.converters
common.downloads common.output.downloads
common.forms common.pages.forms common.requests
common.parsers common.api.parsers
common.progress common.commands
common.schema common.api.schema
common.tables common.output.tables
findings common.findings
findings_csv common.output.spreadsheets
notices.calling notices.delivery.calling
notices.deliver notices.delivery.deliver
notices.failures notices.delivery.failures
notices.filters notices.requests
notices.mail notices.delivery.mail
notices.serializers notices.api
notices.views notices.pages
notices.webhooks notices.delivery.webhooks
oversight.api oversight.api.jobs
oversight.audit_report oversight.verification.audit_report
oversight.board_views oversight.pages.board_page oversight.api.board
oversight.case_api oversight.api.registers
oversight.cases oversight.registers.cases
oversight.downloads oversight.report oversight.requests
oversight.evidence oversight.verification.evidence
oversight.forms oversight.requests
oversight.monthly oversight.performance.monthly
oversight.performance oversight.performance.service
oversight.reconciliation oversight.review.reconciliation
oversight.registers oversight.registers.listing
oversight.review oversight.review.pack
oversight.timeliness oversight.performance.timeliness
oversight.trade_files oversight.trades.files
oversight.trades oversight.trades.calculation
oversight.verify oversight.verification.verify
oversight.views oversight.pages.jobs
oversight.vouched oversight.verification.vouched
oversight.what_if oversight.review.what_if
publication.file_check publication.pages
publication.views publication.pages
reading.asides reading.non_rows
runs.api runs.api.routes
runs.balancing runs.balancing.loading
runs.balancing_files runs.balancing.files
runs.compare runs.settling.compare
runs.decisions runs.settling.decisions
runs.directions runs.balancing.directions
runs.downloads runs.balancing.files runs.results
runs.execute runs.settling.execute
runs.forms runs.pages.forms runs.requests
runs.indicative runs.indicative.indicative_prices
runs.indicative_sweep runs.indicative.sweep
runs.links runs.results
runs.reruns runs.settling.reruns
runs.rule_views runs.pages.side_by_side
runs.rules runs.engine
runs.run_views runs.pages.runs runs.pages.balancing
runs.schedule runs.timetable.schedule
runs.serializers runs.api.serializers
runs.stacks runs.balancing.stacks
runs.start runs.settling.start
runs.timetable runs.timetable.due
runs.views runs.pages.timetable
runs.working runs.pages.working
spreadsheets common.output.spreadsheets
statements.approval statements.life.approval
statements.backdating statements.life.backdating
statements.checks statements.life.checks common.findings
statements.comparison statements.life.comparison
statements.consultation statements.life.consultation
statements.determination statements.life.determination
statements.drafting statements.life.drafting
statements.models.amendment statements.models.contract
statements.models.contact statements.models.contract
statements.models.nomination statements.models.parts
statements.models.numbers statements.models.statement
statements.models.product statements.models.parts
statements.models.representation statements.models.governance
statements.models.review statements.models.governance
statements.models.service_level statements.models.contract
statements.models.step statements.models.governance
statements.models.threshold statements.models.parts
statements.preview statements.life.preview
statements.workflow statements.life.workflow
submissions.admission submissions.intake.admission
submissions.announce submissions.obligations.announce
submissions.api submissions.api.receipts
submissions.blank_report submissions.output.blank_report
submissions.changes submissions.intake.changes
submissions.checks submissions.intake.checks
submissions.day_api submissions.api.provider_days
submissions.day_tables submissions.output.day_tables
submissions.day_views submissions.pages.provider_days
submissions.days submissions.obligations.days
submissions.deadlines submissions.obligations.deadlines
submissions.download_api submissions.api.downloads
submissions.forms submissions.pages.forms submissions.requests
submissions.history submissions.intake.history
submissions.idd submissions.intake
submissions.idd.api submissions.api.idd
submissions.idd.downloads submissions.output.idd_files
submissions.idd.exchange submissions.intake.idd_exchange
submissions.idd.export submissions.output.idd_export
submissions.idd.sequence submissions.intake.idd_sequence
submissions.idd.views submissions.pages.idd
submissions.inability submissions.obligations.inability
submissions.market_day submissions.api.market_day
submissions.plausibility submissions.intake.plausibility
submissions.readers submissions.layouts
submissions.readers.asides reading.non_rows
submissions.readers.assembly submissions.layouts.assembly reading.limits
submissions.readers.bmrs submissions.layouts.bmrs
submissions.readers.cells reading.cells
submissions.readers.columns submissions.layouts.columns
submissions.readers.decoding reading.formats.decoding
submissions.readers.delimited reading.formats.delimited reading.formats.xml_records
submissions.readers.headers submissions.layouts.headers reading.tables reading.units
submissions.readers.idd submissions.layouts.idd
submissions.readers.json_records reading.formats.json_records
submissions.readers.limits reading.limits
submissions.readers.named reading.table
submissions.readers.numbers reading.numbers
submissions.readers.records reading.records
submissions.readers.starts reading.starts
submissions.readers.tables reading.tables submissions.layouts.columns reading.table
submissions.readers.tibco reading.formats.tibco submissions.layouts.tibco
submissions.readers.workbook_process reading.formats.workbook_process
submissions.readers.workbooks reading.formats.workbooks reading.formats.xml_records
submissions.rows submissions.layouts.rows
submissions.serializers submissions.api.serializers
submissions.submit submissions.intake.submit
submissions.sweep submissions.obligations.sweep
submissions.upload_views submissions.pages.upload
submissions.uploads submissions.intake.uploads reading.limits
submissions.views submissions.pages.receipts
submissions.watch submissions.obligations.watch
submissions.zeroings submissions.obligations.zeroings
"""
HOMES = {
    old: homes
    for old, *homes in (
        [f"midp.{name}" for name in line.split()] for line in _TABLE.strip().splitlines()
    )
}
RENAMED = {"midp.submissions.readers.cells.Fault": "CellFault"}


def _look_up(old: str, name: str) -> object:
    if name == "__all__" and not hasattr(sys.modules[old], "__file__"):
        return [each for each in vars(import_module(HOMES[old][0])) if not each.startswith("_")]
    new_name = RENAMED.get(f"{old}.{name}", name)
    # `from package import module` asks here first.
    is_module = PathFinder.find_spec(name, vars(sys.modules[old]).get("__path__", []))
    for home in () if name.startswith("__") or is_module else HOMES[old]:
        if new_name in (names := vars(import_module(home))):
            message = f"{old}.{name} is now {home}.{new_name}."
            warnings.warn(message, DeprecationWarning, stacklevel=2)
            return names[new_name]
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


class _OldPaths:
    """Makes up the modules that are gone, and lends their old names to those that remain."""

    def __init__(self, loader: Any = None) -> None:
        self.loader = loader

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name not in HOMES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or not spec.has_location:  # An upgrade can leave an empty folder behind.
            spec = ModuleSpec(name, None, is_package=True)
        spec.loader = cast(Any, _OldPaths(spec.loader))
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if self.loader:
            self.loader.exec_module(module)
        else:
            warnings.warn(f"{name} is now {HOMES[name][0]}.", DeprecationWarning, stacklevel=2)
        vars(module)["__getattr__"] = partial(_look_up, name)


def install() -> None:
    sys.meta_path.insert(0, _OldPaths())
