# promtool test rules deploy/alerts.test.yml
# Each case lists every alert that fires, so it also shows that the others do not.

rule_files: [alerts.yml]

tests:
  - name: a healthy service
    interval: 1m
    input_series:
      - &backlog
        series: mpp_deliveries_oldest_pending_seconds{subscriber="auth-notify"}
        values: 2x90
      - series: mpp_requests_total{api="POST /internal/v1/tokens/check", result="OK"}
        values: 0+1000x90
      - series: mpp_requests_total{result="INVALID_TOKEN"}
        values: 0+5x90
      - series: mpp_consultations_total{outcome="refused"}
        values: 0+5x90
      - series: mpp_deliveries_failed{subscriber="auth-notify"}
        values: 0x90
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 90m
        exp_samples: []

  - name: a notice waits for over five minutes
    interval: 1m
    input_series:
      - series: mpp_deliveries_oldest_pending_seconds{subscriber="auth-notify"}
        values: 0+60x10
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - { labels: '{alertname="MppNoticesDelayed"}', value: 1 }

  - name: a webhook waits for over an hour
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_deliveries_oldest_pending_seconds{subscriber="inbox"}
        values: 0+60x70
    promql_expr_test:
      - expr: *firing
        eval_time: 60m
        exp_samples: []
      - expr: *firing
        eval_time: 61m
        exp_samples:
          - { labels: '{alertname="MppDeliveriesDelayed"}', value: 1 }

  - name: a delivery is parked, and then replayed
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_deliveries_failed{subscriber="inbox"}
        values: 0 1 1 0
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - { labels: '{alertname="MppDeliveryParked"}', value: 1 }
      - expr: *firing
        eval_time: 3m
        exp_samples: []

  - name: the backlog is no longer reported
    interval: 1m
    input_series:
      - series: mpp_deliveries_oldest_pending_seconds{subscriber="auth-notify"}
        values: 0 0 stale
    promql_expr_test:
      - expr: *firing
        eval_time: 6m
        exp_samples: []
      - expr: *firing
        eval_time: 8m
        exp_samples:
          - { labels: '{alertname="MppBacklogUnknown"}', value: 1 }

  - name: one check finds no database
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_requests_total{api="POST /internal/v1/tokens/check", result="DATABASE_UNAVAILABLE"}
        values: 0x5 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppTokenChecksFailing"}', value: 1 }
      - expr: *firing
        eval_time: 15m
        exp_samples: []

  - name: one cancelToken gets U
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_requests_total{result="UNKNOWN_EXCEPTION"}
        values: 0x5 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppAlipayCallsFailing"}', value: 1 }
      - expr: *firing
        eval_time: 15m
        exp_samples: []

  - name: one signature fails
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_requests_total{result="INVALID_SIGNATURE"}
        values: 0x5 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppInvalidSignatures"}', value: 1 }
      - expr: *firing
        eval_time: 15m
        exp_samples: []

  - name: both kinds of caller are turned away, one after the other
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_requests_total{result="OVERLOADED"}
        values: 0 1x30
      - series: mpp_requests_total{result="REQUEST_TRAFFIC_EXCEED_LIMIT"}
        values: 0x15 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples:
          - { labels: '{alertname="MppCallersTurnedAway"}', value: 1 }
      - expr: *firing
        eval_time: 12m
        exp_samples: []
      - expr: *firing
        eval_time: 17m
        exp_samples:
          - { labels: '{alertname="MppCallersTurnedAway"}', value: 1 }

  - name: one consultation fails
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_consultations_total{outcome="unavailable"}
        values: 0x5 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppConsultationsFailing"}', value: 1 }
      - expr: *firing
        eval_time: 15m
        exp_samples: []

  - name: a canceled token arrives soon, and another does not
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_early_cancellations_waiting
        values: 1x5 0x5 1x70
    promql_expr_test:
      - expr: *firing
        eval_time: 65m
        exp_samples: []
      - expr: *firing
        eval_time: 75m
        exp_samples:
          - { labels: '{alertname="MppEarlyCancellationsWaiting"}', value: 1 }

  - name: each F that points to a wrong set-up is given once
    interval: 1m
    input_series:
      - *backlog
      - { series: 'mpp_requests_total{result="ACCESS_DENIED"}', values: 0x5 1x15 }
      - { series: 'mpp_requests_total{result="INVALID_CLIENT"}', values: 0x5 1x15 }
      - { series: 'mpp_requests_total{result="PARAM_ILLEGAL"}', values: 0x5 1x15 }
      - { series: 'mpp_requests_total{result="NO_INTERFACE_DEF"}', values: 0x5 1x15 }
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppAlipayCallsRefused"}', value: 4 }

  - name: Alipay+ refuses our credentials
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_alipay_credentials_refused_total
        values: 0x5 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppCredentialsRefused"}', value: 1 }

  - name: a log line is dropped
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_log_lines_dropped_total{instance="a"}
        values: 0x5 1x15
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppLogLinesDropped"}', value: 1 }
      - expr: *firing
        eval_time: 15m
        exp_samples: []

  - name: the database was behind the journal
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_journal_restored_endings
        values: 0x9 49x80
      - series: mpp_journal_last_restore_timestamp_seconds
        values: 0x9 600x80
    promql_expr_test:
      - expr: *firing
        eval_time: 9m
        exp_samples: []
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - { labels: '{alertname="MppDatabaseWasBehind"}', value: 1 }
      - expr: *firing
        eval_time: 80m
        exp_samples: []

  - name: the journal is down
    interval: 1m
    input_series:
      - *backlog
      - series: mpp_journal_reachable
        values: 1x4 0x5
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MppJournalUnreachable"}', value: 1 }
