groups:
  - name: shorecast
    rules:
      - alert: ShorecastStationUnreachable
        expr: up{job="shorecast"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The station does not answer, or refuses the token."
      - alert: ShorecastStationNotScraped
        expr: absent(up{job="shorecast"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus has no station to scrape."
      - alert: ShorecastServiceDown
        expr: shorecast_service_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The service {{ $labels.service }} does not answer."
      - alert: ShorecastServiceRestarting
        expr: changes(shorecast_start_time_seconds[15m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "The service {{ $labels.service }} keeps restarting."
      - alert: ShorecastDistressUnacknowledged
        expr: shorecast_alarms_unacknowledged{severity="distress"} > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Nobody has acknowledged a distress alarm."
      - alert: ShorecastAlarmUnacknowledged
        expr: shorecast_alarms_unacknowledged{severity="critical"} > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Nobody has acknowledged a critical alarm."
      - alert: ShorecastTransmitterFault
        expr: shorecast_transmitter_ready == 0 and shorecast_transmitter_enabled == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The transmitter is switched on but cannot send."
      - alert: ShorecastTransmitterMuted
        expr: shorecast_transmitter_enabled == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The transmitter has been switched off for 15 minutes."
      - alert: ShorecastDistressStuck
        expr: >-
          shorecast_navdat_queue_files{priority="distress"} > 0
          and on (job, instance) increase(shorecast_navdat_frames_issued_total[2m]) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Distress traffic is due and nothing is being sent."
      - alert: ShorecastFramesDropped
        expr: increase(shorecast_navdat_frames_dropped_total[10m]) > 5
        labels: {severity: warning}
        annotations:
          summary: "The transmitter is dropping frames."
      - alert: ShorecastNothingHeard
        expr: >-
          increase(shorecast_navdat_frames_emitted_total[5m]) > 0
          and on (job, instance) increase(shorecast_navdat_frames_decoded_total[5m]) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Frames go out but the monitor decodes none."
      - alert: ShorecastDeliveryFailed
        expr: increase(shorecast_delivery_reports_total{state="failed"}[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "A message could not be sent."
      - alert: ShorecastFeedUnwell
        expr: shorecast_feed_sources{state=~"failing|silent"} > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A source is {{ $labels.state }}."
      - alert: ShorecastDiskLow
        expr: shorecast_disk_free_bytes < 1e9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The state folder's disk has less than 1 GB free."
      - alert: ShorecastLoginsFailing
        expr: increase(shorecast_logins_failed_total[10m]) > 20
        labels: {severity: warning}
        annotations:
          summary: "Many log-ins are failing."
