"""Where the modules and names of version 0.1.0 are now. `midp.moved` keeps the old ones working.

Only what its two releases held is listed. A later path is internal, and moves without an entry.
"""

# Each line is an old module, and then the modules that now hold its names.
MOVED_MODULES = """
midp.access.api midp.access.api.authentication
midp.access.context midp.access.pages.context
midp.access.forms midp.access.pages.forms
midp.access.leaving midp.access.deactivation
midp.access.limits midp.access.rate_limits
midp.access.pages midp.access.pages.decorators
midp.access.pages.guard midp.access.pages.decorators
midp.access.sign_in midp.access.pages.sign_in
midp.access.token_api midp.access.api.own_tokens
midp.access.two_step_views midp.access.pages.two_step_pages
midp.access.views midp.access.pages.account
midp.audit.changes midp.audit.change_feed
midp.audit.following midp.audit.standing_data
midp.common.api midp.common.api.base
midp.common.bulk midp.common.garbage_collection
midp.common.charts midp.common.output.charts
midp.common.converters midp.common.pages.converters
midp.common.downloads midp.common.output.downloads
midp.common.forms midp.common.pages.forms midp.common.requests
midp.common.parsers midp.common.api.parsers
midp.common.progress midp.common.commands
midp.common.schema midp.common.api.schema
midp.common.tables midp.common.output.tables
midp.findings midp.common.findings
midp.findings_csv midp.common.output.spreadsheets
midp.notices.calling midp.notices.delivery.http_post
midp.notices.deliver midp.notices.delivery.deliver
midp.notices.delivery.calling midp.notices.delivery.http_post
midp.notices.delivery.failures midp.notices.delivery.errors
midp.notices.failures midp.notices.delivery.errors
midp.notices.filters midp.notices.requests
midp.notices.mail midp.notices.delivery.mail
midp.notices.serializers midp.notices.api
midp.notices.views midp.notices.pages
midp.notices.webhooks midp.notices.delivery.webhooks
midp.oversight.api midp.oversight.api.jobs
midp.oversight.api.shapes midp.oversight.api.report_schemas
midp.oversight.audit_report midp.oversight.verification.audit_report
midp.oversight.board_views midp.oversight.pages.board_page midp.oversight.api.board
midp.oversight.case_api midp.oversight.api.registers
midp.oversight.cases midp.oversight.registers.cases
midp.oversight.downloads midp.oversight.report midp.oversight.requests midp.common.output.quantities
midp.oversight.evidence midp.oversight.verification.evidence
midp.oversight.forms midp.oversight.requests
midp.oversight.leases midp.oversight.long_jobs
midp.oversight.monthly midp.oversight.performance.monthly
midp.oversight.performance midp.oversight.performance.service
midp.oversight.reconciliation midp.oversight.review.reconciliation
midp.oversight.registers midp.oversight.registers.listing
midp.oversight.report midp.common.output.quantities
midp.oversight.review midp.oversight.review.pack
midp.oversight.timeliness midp.oversight.performance.timeliness
midp.oversight.trade_files midp.oversight.trades.files
midp.oversight.trades midp.oversight.trades.calculation
midp.oversight.verification.vouched midp.oversight.verification.audited_fields
midp.oversight.verify midp.oversight.verification.verify
midp.oversight.views midp.oversight.pages.jobs
midp.oversight.vouched midp.oversight.verification.audited_fields
midp.oversight.what_if midp.oversight.review.what_if
midp.publication.file_check midp.publication.pages midp.publication.datasets
midp.publication.pages midp.publication.datasets
midp.publication.views midp.publication.pages midp.publication.datasets
midp.reading.asides midp.reading.non_rows
midp.reading.kinds midp.reading.file_kinds
midp.reading.log midp.reading.finding_log
midp.reading.starts midp.reading.time_cells
midp.reading.table midp.reading.table_reader
midp.reading.tables midp.reading.raw_cells midp.reading.header_shape midp.reading.excerpts
midp.reading.unread midp.reading.undeclared_columns
midp.runs.api midp.runs.api.routes
midp.runs.balancing midp.runs.balancing.loading
midp.runs.balancing.reading_back midp.runs.balancing.export
midp.runs.balancing_files midp.runs.balancing.files
midp.runs.compare midp.runs.settling.compare
midp.runs.decisions midp.runs.settling.decisions
midp.runs.directions midp.runs.balancing.directions
midp.runs.downloads midp.runs.balancing.files midp.runs.results
midp.runs.execute midp.runs.settling.execute
midp.runs.forms midp.runs.pages.forms midp.runs.requests
midp.runs.indicative midp.runs.indicative.indicative_prices
midp.runs.indicative_sweep midp.runs.indicative.sweep
midp.runs.links midp.runs.results
midp.runs.naming midp.runs.labels
midp.runs.pages.working midp.runs.pages.why_this_price
midp.runs.reruns midp.runs.settling.reruns
midp.runs.rule_views midp.runs.pages.side_by_side
midp.runs.rules midp.runs.engine
midp.runs.run_views midp.runs.pages.runs midp.runs.pages.balancing
midp.runs.schedule midp.runs.timetable.schedule
midp.runs.serializers midp.runs.api.serializers
midp.runs.settling.records midp.runs.settling.serialization
midp.runs.stacks midp.runs.balancing.stacks
midp.runs.start midp.runs.settling.start
midp.runs.timetable midp.runs.timetable.due
midp.runs.views midp.runs.pages.timetable
midp.runs.working midp.runs.pages.why_this_price
midp.spreadsheets midp.common.output.spreadsheets
midp.statements.approval midp.statements.lifecycle.approval
midp.statements.backdating midp.statements.lifecycle.backdating
midp.statements.checks midp.statements.lifecycle.checks midp.common.findings
midp.statements.comparison midp.statements.lifecycle.comparison
midp.statements.consultation midp.statements.lifecycle.consultation
midp.statements.determination midp.statements.lifecycle.determination
midp.statements.drafting midp.statements.lifecycle.drafting
midp.statements.life midp.statements.lifecycle
midp.statements.life.approval midp.statements.lifecycle.approval
midp.statements.life.backdating midp.statements.lifecycle.backdating
midp.statements.life.checks midp.statements.lifecycle.checks
midp.statements.life.comparison midp.statements.lifecycle.comparison
midp.statements.life.consultation midp.statements.lifecycle.consultation
midp.statements.life.determination midp.statements.lifecycle.determination
midp.statements.life.drafting midp.statements.lifecycle.drafting
midp.statements.life.preview midp.statements.lifecycle.preview
midp.statements.life.workflow midp.statements.lifecycle.workflow
midp.statements.models.amendment midp.statements.models.contract
midp.statements.models.contact midp.statements.models.contract
midp.statements.models.nomination midp.statements.models.parts
midp.statements.models.numbers midp.statements.models.statement
midp.statements.models.product midp.statements.models.parts
midp.statements.models.representation midp.statements.models.governance
midp.statements.models.review midp.statements.models.governance
midp.statements.models.service_level midp.statements.models.contract
midp.statements.models.step midp.statements.models.governance
midp.statements.models.threshold midp.statements.models.parts
midp.statements.preview midp.statements.lifecycle.preview
midp.statements.workflow midp.statements.lifecycle.workflow
midp.submissions.admission midp.submissions.intake.admission
midp.submissions.announce midp.submissions.obligations.data_notices
midp.submissions.api midp.submissions.api.receipts
midp.submissions.api midp.submissions.api.inability
midp.submissions.api midp.submissions.api.market_index
midp.submissions.api.receipts midp.submissions.api.inability midp.submissions.api.market_index
midp.submissions.blank_report midp.submissions.output.blank_report
midp.submissions.changes midp.submissions.intake.changes
midp.submissions.checks midp.submissions.intake.checks
midp.submissions.day_api midp.submissions.api.provider_days
midp.submissions.day_tables midp.submissions.output.day_tables
midp.submissions.day_views midp.submissions.pages.provider_days
midp.submissions.days midp.submissions.obligations.days
midp.submissions.deadlines midp.submissions.obligations.deadlines
midp.submissions.download_api midp.submissions.api.downloads
midp.submissions.forms midp.submissions.pages.forms midp.submissions.requests
midp.submissions.history midp.submissions.intake.history
midp.submissions.idd midp.submissions.intake
midp.submissions.idd.api midp.submissions.api.idd
midp.submissions.idd.downloads midp.submissions.output.idd_files
midp.submissions.idd.exchange midp.submissions.intake.idd_exchange
midp.submissions.idd.export midp.submissions.output.idd_export
midp.submissions.idd.sequence midp.submissions.intake.idd_sequence
midp.submissions.idd.views midp.submissions.pages.idd
midp.submissions.inability midp.submissions.obligations.inability
midp.submissions.intake.order midp.submissions.intake.arrival_order
midp.submissions.market_day midp.submissions.api.market_day
midp.submissions.obligations.announce midp.submissions.obligations.data_notices
midp.submissions.obligations.lapses midp.submissions.obligations.passed_deadlines
midp.submissions.pages.receipts midp.submissions.pages.inability
midp.submissions.plausibility midp.submissions.intake.plausibility
midp.submissions.readers midp.submissions.layouts
midp.submissions.readers.asides midp.reading.non_rows
midp.submissions.readers.assembly midp.submissions.layouts.assembly midp.reading.limits
midp.submissions.readers.bmrs midp.submissions.layouts.bmrs
midp.submissions.readers.cells midp.reading.cells
midp.submissions.readers.columns midp.submissions.layouts.columns
midp.submissions.readers.decoding midp.reading.formats.decoding
midp.submissions.readers.delimited midp.reading.formats.delimited midp.reading.formats.xml_records
midp.submissions.readers.headers midp.submissions.layouts.headers
midp.submissions.readers.headers midp.reading.raw_cells
midp.submissions.readers.headers midp.reading.units
midp.submissions.readers.headers midp.reading.header_shape
midp.submissions.readers.headers midp.reading.excerpts
midp.submissions.readers.idd midp.submissions.layouts.idd
midp.submissions.readers.json_records midp.reading.formats.json_records
midp.submissions.readers.limits midp.reading.limits
midp.submissions.readers.named midp.reading.table_reader
midp.submissions.readers.numbers midp.reading.numbers
midp.submissions.readers.records midp.reading.records
midp.submissions.readers.starts midp.reading.time_cells
midp.submissions.readers.tables midp.reading.raw_cells
midp.submissions.readers.tables midp.submissions.layouts.columns
midp.submissions.readers.tables midp.reading.table_reader
midp.submissions.readers.tables midp.reading.header_shape
midp.submissions.readers.tables midp.reading.excerpts
midp.submissions.readers.tibco midp.reading.formats.tibco midp.submissions.layouts.tibco
midp.submissions.readers.workbook_process midp.reading.formats.workbook_process
midp.submissions.readers.workbooks midp.reading.formats.workbooks midp.reading.formats.xml_records
midp.submissions.rows midp.submissions.layouts.rows
midp.submissions.serializers midp.submissions.api.serializers
midp.submissions.submit midp.submissions.intake.submit
midp.submissions.sweep midp.submissions.obligations.sweep
midp.submissions.upload_views midp.submissions.pages.upload
midp.submissions.uploads midp.submissions.intake.uploads midp.reading.limits
midp.submissions.views midp.submissions.pages.receipts midp.submissions.pages.inability
midp.submissions.watch midp.submissions.obligations.watch
midp.submissions.zeroings midp.submissions.obligations.zeroings
portal.admin_site portal.site.admin
portal.api_examples portal.site.api_examples
portal.backups portal.operations.backups
portal.broker portal.serving.embedded_queue
portal.children portal.serving.child_processes
portal.database portal.operations.database
portal.doorway portal.serving.admission
portal.health portal.operations.health
portal.home portal.operations.data_folder
portal.logs portal.operations.logs
portal.metrics portal.operations.metrics
portal.navigation portal.site.navigation
portal.polling portal.site.http_caching
portal.scheduler portal.serving.scheduler
portal.serving portal.serving.supervisor
portal.views portal.site.views
"""

# Each line is a present module, a name that it once had, and the name that it has now.
RENAMED_NAMES = """
midp.access.idempotency PATIENCE LONGEST_WAIT_SECONDS
midp.access.invitations LIFE LIFETIME
midp.access.invitations open_invitation find_open_invitation
midp.access.pages.forms PlainPasswordHints NewPasswordHints
midp.access.rate_limits spend count_request
midp.access.rate_limits too_many too_many_requests
midp.audit.accounts listen connect_signals
midp.audit.change_feed note add_change
midp.audit.standing_data check_first check_for_tampering
midp.audit.standing_data followed audited_on_save
midp.audit.trail note_tampering record_any_tampering
midp.audit.trail serving current_request
midp.common.admin Lines LabelledInline
midp.common.findings Group FindingGroup
midp.common.findings folded summary_lines
midp.common.output.charts Reading Tooltip
midp.common.output.tables Row TableRow
midp.common.output.tables Shown TableCell
midp.common.output.tables plain spreadsheet_value
midp.common.pages.forms ask render_form_page
midp.common.queue PATIENCE_SECONDS LONGEST_WAIT_SECONDS
midp.notices.kinds Kind NoticeKind
midp.notices.models Status DeliveryStatus
midp.notices.outbox call_courier queue_delivery_task
midp.oversight.api.jobs Trades TradesView
midp.oversight.board DOUBTED_FOR WARNINGS_LISTED_FOR
midp.oversight.board MOST_RUNS MOST_LISTED
midp.oversight.board Matter AttentionItem
midp.oversight.checklist Task SetUpStep
midp.oversight.performance.timeliness Outcome DayTimeliness
midp.oversight.report TYPES FILE_TYPES
midp.oversight.report month_of month_label
midp.oversight.verification.audited_fields FOLLOWED AUDITED_ON_SAVE
midp.oversight.verification.audited_fields RECORDED WRITTEN_ONCE
midp.oversight.verification.evidence bundle build_bundle
midp.oversight.verification.verify carry_out run_requested_verifications
midp.oversight.verification.verify request request_verification
midp.publication.datasets LONGEST_PAGE LONGEST_RANGE_DAYS
midp.publication.file_check Checked CheckedFile
midp.publication.insights.formats Body ResponseBody
midp.publication.insights.query BoundField RangeEndField
midp.publication.insights.query Query InsightsQuery
midp.publication.insights.views Dataset DatasetView
midp.publication.insights.views MarketIndex MarketIndexView
midp.publication.insights.views SystemPrices SystemPricesView
midp.publication.insights.views Unknown UnknownRouteView
midp.publication.insights.views problem problem_details
midp.reading.cells Fault CellFault
midp.reading.file_kinds Kind FileKind
midp.reading.finding_log Log FindingLog
midp.reading.finding_log Origin RowOrigin
midp.reading.formats.workbook_process Unfit FileRefused
midp.reading.numbers Style NumberStyle
midp.reading.table_reader Table TableReader
midp.reading.undeclared_columns ignored ignored_column_warning
midp.runs.api.routes Timetable TimetableView
midp.runs.balancing.directions take_directions split_off_directions
midp.runs.balancing.loading Loaded LoadResult
midp.runs.balancing.stacks Published PublishedPeriod
midp.runs.balancing.stacks Row PublishedRow
midp.runs.balancing.stacks is_stack mentions_a_stack
midp.runs.balancing.tables Tabulated BalancingTable
midp.runs.pages.side_by_side run_period run_period_side_by_side
midp.runs.pages.why_this_price contributions contributions_table
midp.runs.results run_results results_download
midp.runs.settling.compare Inputs PeriodInputs
midp.runs.settling.compare Key InputKey
midp.runs.settling.inputs Inputs RunInputs
midp.runs.settling.inputs Prospect RunPreview
midp.runs.settling.inputs prospect preview_run
midp.runs.settling.publishing standings reasons_unpublished
midp.runs.settling.publishing standings_of reasons_unpublished_on
midp.runs.settling.reruns Progress RerunProgress
midp.runs.timetable.due HeldUp HeldUpRun
midp.runs.timetable.due State DueRunState
midp.statements.admin.forms ReviewForm RecordReviewForm
midp.statements.documents store store_attachment
midp.statements.lifecycle.comparison Row LinePair
midp.statements.lifecycle.workflow approvers_origin describe_who_invited
midp.statements.lifecycle.workflow log record_step
midp.statements.lifecycle.workflow seal mark_approved
midp.statements.lifecycle.workflow take lock_statement
midp.submissions.api.market_day state change_marker
midp.submissions.intake.admission entitlement nomination_and_contract_errors
midp.submissions.intake.admission gate_closure gate_closure_errors
midp.submissions.intake.admission lateness lateness_warnings
midp.submissions.intake.admission reason_for missing_reason_errors
midp.submissions.intake.arrival_order Seen LedgerPosition
midp.submissions.intake.history Imported ImportResult
midp.submissions.intake.idd_exchange Answered RefusedWithResponse
midp.submissions.intake.idd_exchange Incoming IncomingIddFile
midp.submissions.intake.plausibility implausible likely_slips
midp.submissions.intake.plausibility outside_band outside_stored_band
midp.submissions.intake.slips SMALLEST SMALLEST_PRICE
midp.submissions.intake.slips THIN THIN_VOLUME
midp.submissions.intake.slips middle median
midp.submissions.intake.submit Outcome SubmissionResult
midp.submissions.layouts Reading ParsedReport
midp.submissions.layouts.assembly Reading ParsedReport
midp.submissions.layouts.columns PLAIN ROW_PER_PERIOD
midp.submissions.layouts.idd Header IddHeader
midp.submissions.layouts.rows Row ReportRow
midp.submissions.layouts.wide knows is_provider_heading
midp.submissions.obligations.data_notices due notify_report_due
midp.submissions.obligations.data_notices received notify_of_submission
midp.submissions.obligations.data_notices zeroed notify_of_zeroings
midp.submissions.obligations.days owed outstanding_reports
midp.submissions.obligations.excusals judged judge_misses
midp.submissions.obligations.watch Watched WatchHistory
midp.submissions.output.day_tables Values ValuesByPeriod
midp.submissions.output.day_tables amounts price_and_volume
midp.submissions.output.day_tables versions versions_table
midp.submissions.output.idd_files day day_download
midp.submissions.output.idd_files response response_download
midp.submissions.pages.receipts to_receipt redirect_to_receipt
portal.celery name_the_task log_with_task_id
portal.demo.figures SHAPE HOURLY_PRICES
portal.operations.health probed_by_any_name allow_any_host_for_probes
portal.serving.admission STALLED_SECONDS STALLED_REQUEST_SECONDS
portal.serving.admission with_doorway with_admission_control
portal.serving.embedded_queue Channel FolderChannel
portal.site.http_caching cheap_to_poll etags_and_gzip
portal.site.views failed server_error
"""
