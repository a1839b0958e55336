/**:
  ros__parameters:
    degrees: true
    tare: true
    max_heading_error_deg: 20.0
    max_stddev_deg: 10.0
    sources: [freeze, restart, magnet, deviation]
    freeze: {topic: freeze}
    restart: {topic: restart}
    magnet: {topic: magnet}
    deviation: {topic: deviation}
