# Prometheus alerting rules for mpp-authorization-service.
# docs/guides/runbooks.md says what to scrape, and what to do about each alert.
# Counters are for one process, so they are summed. Gauges are read from the database by every
# process, so their maximum is taken.

groups:
  - name: mpp-authorization-service
    rules:
      - alert: MppNoticesDelayed
        expr: max(mpp_deliveries_oldest_pending_seconds{subscriber="auth-notify"}) > 300
        labels: { severity: critical }
        annotations:
          summary: Alipay+ is not hearing of unbindings, or no worker runs.
          runbook: docs/guides/runbooks.md#mppnoticesdelayed

      - alert: MppDeliveriesDelayed
        expr: >-
          max by (subscriber) (mpp_deliveries_oldest_pending_seconds{subscriber!="auth-notify"}) > 3600
        labels: { severity: warning }
        annotations:
          summary: A webhook or a team's subscriber has been failing for an hour.
          runbook: docs/guides/runbooks.md#mppdeliveriesdelayed

      - alert: MppDeliveryParked
        expr: max by (subscriber) (mpp_deliveries_failed) > 0
        labels: { severity: critical }
        annotations:
          summary: A delivery is parked, and needs a person. Run `mpp-auth deliveries list`.
          runbook: docs/guides/runbooks.md#mppdeliveryparked

      - alert: MppBacklogUnknown
        expr: absent(mpp_deliveries_oldest_pending_seconds{subscriber="auth-notify"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No instance reports the backlog. None is scraped, or none reaches the database.
          runbook: docs/guides/runbooks.md#mppbacklogunknown

      - alert: MppTokenChecksFailing
        expr: >-
          sum(rate(mpp_requests_total{api="POST /internal/v1/tokens/check", result=~"DATABASE_UNAVAILABLE|TIMEOUT"}[5m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Token checks get no answer from the database, so debits are refused.
          runbook: docs/guides/runbooks.md#mpptokenchecksfailing

      - alert: MppDatabaseWasBehind
        expr: >-
          max(mpp_journal_restored_endings and time() - mpp_journal_last_restore_timestamp_seconds < 3600) > 0
        labels: { severity: critical }
        annotations:
          summary: The database went back in time, and {{ $value }} endings were restored from the journal.
          runbook: docs/guides/runbooks.md#mppdatabasewasbehind

      - alert: MppJournalUnreachable
        expr: min(mpp_journal_reachable) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The journal cannot be used, so nobody can unbind, and a restarted instance checks no token.
          runbook: docs/guides/runbooks.md#mppjournalunreachable

      - alert: MppAlipayCallsFailing
        expr: sum(rate(mpp_requests_total{result="UNKNOWN_EXCEPTION"}[5m])) > 0
        labels: { severity: critical }
        annotations:
          summary: We answer U to Alipay+. Look at the database, its synchronous standby and our clock.
          runbook: docs/guides/runbooks.md#mppalipaycallsfailing

      - alert: MppInvalidSignatures
        expr: sum(rate(mpp_requests_total{result="INVALID_SIGNATURE"}[5m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Calls fail verification. A key or a proxy may have changed.
          runbook: docs/guides/runbooks.md#mppinvalidsignatures

      - alert: MppAlipayCallsRefused
        expr: >-
          sum by (result) (rate(mpp_requests_total{result=~"ACCESS_DENIED|INVALID_CLIENT|PARAM_ILLEGAL|NO_INTERFACE_DEF"}[5m])) > 0
        labels: { severity: critical }
        annotations:
          summary: We answer Alipay+ with a final F that points to a wrong set-up, so customers may stay bound.
          runbook: docs/guides/runbooks.md#mppalipaycallsrefused

      - alert: MppCredentialsRefused
        expr: sum(rate(mpp_alipay_credentials_refused_total[5m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Alipay+ refuses our key, client id or gateway URL. Run `mpp-auth doctor --gateway`.
          runbook: docs/guides/runbooks.md#mppcredentialsrefused

      - alert: MppCallersTurnedAway
        expr: >-
          sum by (result) (rate(mpp_requests_total{result=~"OVERLOADED|REQUEST_TRAFFIC_EXCEED_LIMIT"}[5m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Callers are past a limit.
          runbook: docs/guides/runbooks.md#mppcallersturnedaway

      - alert: MppConsultationsFailing
        expr: sum(rate(mpp_consultations_total{outcome="unavailable"}[5m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Alipay+ or the cache is failing, so customers cannot unbind in the wallet.
          runbook: docs/guides/runbooks.md#mppconsultationsfailing

      - alert: MppEarlyCancellationsWaiting
        expr: max(mpp_early_cancellations_waiting) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Alipay+ has canceled tokens that we do not have. Registrations may be missing.
          runbook: docs/guides/runbooks.md#mppearlycancellationswaiting

      - alert: MppLogLinesDropped
        expr: rate(mpp_log_lines_dropped_total[5m]) > 0
        labels: { severity: warning }
        annotations:
          summary: This instance's log is read too slowly, or not at all.
          runbook: docs/guides/runbooks.md#mpploglinesdropped
