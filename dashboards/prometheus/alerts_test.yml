# promtool test rules alerts_test.yml: each alert fires on its fault, and not on a near miss.
rule_files: [alerts.yml]
evaluation_interval: 30s
tests:
  - name: StationUnreachable is quiet
    interval: 1m
    input_series:
      - series: 'up{instance="a",job="shorecast"}'
        values: 1x30
    alert_rule_test:
      - alertname: ShorecastStationUnreachable
        eval_time: 20m
        exp_alerts: []
  - name: StationUnreachable fires
    interval: 1m
    input_series:
      - series: 'up{instance="a",job="shorecast"}'
        values: 0x30
    alert_rule_test:
      - alertname: ShorecastStationUnreachable
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: critical}
            exp_annotations: {summary: "The station does not answer, or refuses the token."}
  - name: StationNotScraped is quiet
    interval: 1m
    input_series:
      - series: 'up{instance="a",job="shorecast"}'
        values: 1x30
    alert_rule_test:
      - alertname: ShorecastStationNotScraped
        eval_time: 20m
        exp_alerts: []
  - name: StationNotScraped fires
    interval: 1m
    input_series: []
    alert_rule_test:
      - alertname: ShorecastStationNotScraped
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, severity: critical}
            exp_annotations: {summary: "Prometheus has no station to scrape."}
  - name: ServiceDown is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_service_up{instance="a",job="shorecast",service="mux"}'
        values: 1x9 0 1x20
    alert_rule_test:
      - alertname: ShorecastServiceDown
        eval_time: 20m
        exp_alerts: []
  - name: ServiceDown fires
    interval: 1m
    input_series:
      - series: 'shorecast_service_up{instance="a",job="shorecast",service="mux"}'
        values: 0x30
    alert_rule_test:
      - alertname: ShorecastServiceDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, service: mux, severity: critical}
            exp_annotations: {summary: "The service mux does not answer."}
  - name: ServiceRestarting is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_start_time_seconds{instance="a",job="shorecast",service="mux"}'
        values: 1x9 2x20
    alert_rule_test:
      - alertname: ShorecastServiceRestarting
        eval_time: 20m
        exp_alerts: []
  - name: ServiceRestarting fires
    interval: 1m
    input_series:
      - series: 'shorecast_start_time_seconds{instance="a",job="shorecast",service="mux"}'
        values: 1+1x30
    alert_rule_test:
      - alertname: ShorecastServiceRestarting
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, service: mux, severity: warning}
            exp_annotations: {summary: "The service mux keeps restarting."}
  - name: DistressUnacknowledged is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_alarms_unacknowledged{instance="a",job="shorecast",severity="distress"}'
        values: 0x30
    alert_rule_test:
      - alertname: ShorecastDistressUnacknowledged
        eval_time: 20m
        exp_alerts: []
  - name: DistressUnacknowledged fires
    interval: 1m
    input_series:
      - series: 'shorecast_alarms_unacknowledged{instance="a",job="shorecast",severity="distress"}'
        values: 1x30
    alert_rule_test:
      - alertname: ShorecastDistressUnacknowledged
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: critical}
            exp_annotations: {summary: "Nobody has acknowledged a distress alarm."}
  - name: AlarmUnacknowledged is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_alarms_unacknowledged{instance="a",job="shorecast",severity="critical"}'
        values: 0x17 1x12
    alert_rule_test:
      - alertname: ShorecastAlarmUnacknowledged
        eval_time: 20m
        exp_alerts: []
  - name: AlarmUnacknowledged fires
    interval: 1m
    input_series:
      - series: 'shorecast_alarms_unacknowledged{instance="a",job="shorecast",severity="critical"}'
        values: 1x30
    alert_rule_test:
      - alertname: ShorecastAlarmUnacknowledged
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: critical}
            exp_annotations: {summary: "Nobody has acknowledged a critical alarm."}
  - name: TransmitterFault is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_transmitter_ready{instance="a",job="shorecast"}'
        values: 0x30
      - series: 'shorecast_transmitter_enabled{instance="a",job="shorecast"}'
        values: 0x30
    alert_rule_test:
      - alertname: ShorecastTransmitterFault
        eval_time: 20m
        exp_alerts: []
  - name: TransmitterFault fires
    interval: 1m
    input_series:
      - series: 'shorecast_transmitter_ready{instance="a",job="shorecast"}'
        values: 0x30
      - series: 'shorecast_transmitter_enabled{instance="a",job="shorecast"}'
        values: 1x30
    alert_rule_test:
      - alertname: ShorecastTransmitterFault
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: critical}
            exp_annotations: {summary: "The transmitter is switched on but cannot send."}
  - name: TransmitterMuted is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_transmitter_enabled{instance="a",job="shorecast"}'
        values: 1x10 0x19
    alert_rule_test:
      - alertname: ShorecastTransmitterMuted
        eval_time: 20m
        exp_alerts: []
  - name: TransmitterMuted fires
    interval: 1m
    input_series:
      - series: 'shorecast_transmitter_enabled{instance="a",job="shorecast"}'
        values: 0x30
    alert_rule_test:
      - alertname: ShorecastTransmitterMuted
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: warning}
            exp_annotations: {summary: "The transmitter has been switched off for 15 minutes."}
  - name: DistressStuck is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_navdat_queue_files{instance="a",job="shorecast",priority="distress"}'
        values: 1x30
      - series: 'shorecast_navdat_frames_issued_total{instance="a",job="shorecast"}'
        values: 0+150x30
    alert_rule_test:
      - alertname: ShorecastDistressStuck
        eval_time: 20m
        exp_alerts: []
  - name: DistressStuck fires
    interval: 1m
    input_series:
      - series: 'shorecast_navdat_queue_files{instance="a",job="shorecast",priority="distress"}'
        values: 1x30
      - series: 'shorecast_navdat_frames_issued_total{instance="a",job="shorecast"}'
        values: 7x30
    alert_rule_test:
      - alertname: ShorecastDistressStuck
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, priority: distress, severity: critical}
            exp_annotations: {summary: "Distress traffic is due and nothing is being sent."}
  - name: FramesDropped is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_navdat_frames_dropped_total{instance="a",job="shorecast"}'
        values: 0x14 2x15
    alert_rule_test:
      - alertname: ShorecastFramesDropped
        eval_time: 20m
        exp_alerts: []
  - name: FramesDropped fires
    interval: 1m
    input_series:
      - series: 'shorecast_navdat_frames_dropped_total{instance="a",job="shorecast"}'
        values: 0+3x30
    alert_rule_test:
      - alertname: ShorecastFramesDropped
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: warning}
            exp_annotations: {summary: "The transmitter is dropping frames."}
  - name: NothingHeard is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_navdat_frames_emitted_total{instance="a",job="shorecast"}'
        values: 0+9x30
      - series: 'shorecast_navdat_frames_decoded_total{instance="a",job="shorecast",service="monitor"}'
        values: 0+9x30
    alert_rule_test:
      - alertname: ShorecastNothingHeard
        eval_time: 20m
        exp_alerts: []
  - name: NothingHeard fires
    interval: 1m
    input_series:
      - series: 'shorecast_navdat_frames_emitted_total{instance="a",job="shorecast"}'
        values: 0+9x30
      - series: 'shorecast_navdat_frames_decoded_total{instance="a",job="shorecast",service="monitor"}'
        values: 4x30
    alert_rule_test:
      - alertname: ShorecastNothingHeard
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: critical}
            exp_annotations: {summary: "Frames go out but the monitor decodes none."}
  - name: DeliveryFailed is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_delivery_reports_total{instance="a",job="shorecast",state="failed"}'
        values: 3x30
    alert_rule_test:
      - alertname: ShorecastDeliveryFailed
        eval_time: 20m
        exp_alerts: []
  - name: DeliveryFailed fires
    interval: 1m
    input_series:
      - series: 'shorecast_delivery_reports_total{instance="a",job="shorecast",state="failed"}'
        values: 0x14 1x15
    alert_rule_test:
      - alertname: ShorecastDeliveryFailed
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, state: failed, severity: critical}
            exp_annotations: {summary: "A message could not be sent."}
  - name: FeedUnwell is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_feed_sources{instance="a",job="shorecast",state="failing"}'
        values: 0x30
    alert_rule_test:
      - alertname: ShorecastFeedUnwell
        eval_time: 20m
        exp_alerts: []
  - name: FeedUnwell fires
    interval: 1m
    input_series:
      - series: 'shorecast_feed_sources{instance="a",job="shorecast",state="failing"}'
        values: 1x30
    alert_rule_test:
      - alertname: ShorecastFeedUnwell
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, state: failing, severity: warning}
            exp_annotations: {summary: "A source is failing."}
  - name: DiskLow is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_disk_free_bytes{instance="a",job="shorecast"}'
        values: 2000000000x30
    alert_rule_test:
      - alertname: ShorecastDiskLow
        eval_time: 20m
        exp_alerts: []
  - name: DiskLow fires
    interval: 1m
    input_series:
      - series: 'shorecast_disk_free_bytes{instance="a",job="shorecast"}'
        values: 900000000x30
    alert_rule_test:
      - alertname: ShorecastDiskLow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: warning}
            exp_annotations: {summary: "The state folder's disk has less than 1 GB free."}
  - name: LoginsFailing is quiet
    interval: 1m
    input_series:
      - series: 'shorecast_logins_failed_total{instance="a",job="shorecast"}'
        values: 0+1x30
    alert_rule_test:
      - alertname: ShorecastLoginsFailing
        eval_time: 20m
        exp_alerts: []
  - name: LoginsFailing fires
    interval: 1m
    input_series:
      - series: 'shorecast_logins_failed_total{instance="a",job="shorecast"}'
        values: 0+5x30
    alert_rule_test:
      - alertname: ShorecastLoginsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: shorecast, instance: a, severity: warning}
            exp_annotations: {summary: "Many log-ins are failing."}
