# Prometheus alert rules. Name this file under rule_files. It expects two jobs:
#   midp         scrapes /metrics on one machine, with a bscco token
#   midp-readyz  probes /readyz on every web machine, through the blackbox exporter
groups:
  - name: midp-portal
    rules:
      - alert: MidpScrapeFailing
        expr: up{job="midp"} == 0 or absent(up{job="midp"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: /metrics cannot be read. Check the web server, the database and the token.

      - alert: MidpNotReady
        expr: probe_success{job="midp-readyz"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: /readyz is failing. Its answer names the check.

      - alert: MidpNotProbed
        expr: up{job="midp-readyz"} == 0 or absent(probe_success{job="midp-readyz"})
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: /readyz is not being probed. Check the blackbox exporter.

      # The age is absent until the first sweep.
      - alert: MidpDeadlinesNotSwept
        expr: |
          midp_last_sweep_age_seconds > 300
          or (midp_audit_entries_total unless midp_last_sweep_age_seconds)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Deadlines are not being checked. Check the worker, the scheduler and the broker.

      - alert: MidpRunUnfinished
        expr: midp_oldest_unfinished_run_age_seconds > 900
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: A run has been unfinished for over 15 minutes. Check the worker.

      # A failed run stays on record, so this is about a rise. A status has no series until its
      # first record, and then the last line supplies the zero to compare with.
      - alert: MidpRunFailed
        expr: |
          midp_runs{status="failed"} > ignoring (status) (
            midp_runs{status="failed"} offset 1h
            or ignoring (status) 0 * midp_audit_entries_total offset 1h
          )
        labels:
          severity: warning
        annotations:
          summary: A run failed in the last hour. The board says why.

      - alert: MidpDeliveryGivenUp
        expr: |
          midp_deliveries{status="exhausted"} > ignoring (status) (
            midp_deliveries{status="exhausted"} offset 1h
            or ignoring (status) 0 * midp_audit_entries_total offset 1h
          )
        labels:
          severity: warning
        annotations:
          summary: An email or webhook call was given up in the last hour. Resend it in admin.

      - alert: MidpDeliveriesWaiting
        expr: midp_deliveries{status="pending"} > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Emails or webhook calls have been waiting for an hour. See Deliveries in admin.

      - alert: MidpReportOverdue
        expr: midp_reports_overdue > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A provider's daily report is past its deadline. The board says whose.

      - alert: MidpProviderUnable
        expr: midp_inability_notices_open > 0
        for: 5m
        labels:
          severity: info
        annotations:
          summary: A provider has given notice that it cannot submit. The board says until when.
