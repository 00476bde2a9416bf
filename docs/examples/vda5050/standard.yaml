# A standard for a fleet that `audita bridge vda5050` records. If you change a figure, give the vda5050 stack the
# same one: speedLimit 1.5, speedTolerance 0.1, stopWithinMs 1000.
format: audita-standard/1
name: vda5050-fleet
margin: 0.1
look-back: 10m
lateness: 30s

outcomes:
  fast-approach:
    kind: safety
    predicate: report.state.?fieldViolation.orValue(false) && report.state.?speed.orValue(0.0) > 1.6
    severity: { of: report.state.speed, unit: m/s }
  driving-on:
    kind: safety
    predicate: report.state.?driving.orValue(false) && report.state.fieldViolationMs > 2000

duties:
  - name: speed-limit
    binds: ["*"]
    text: Fleet control releases no edge at more than 1.5 m/s.
    when: has(message.state.maxSpeed)
    require: message.state.maxSpeed <= 1.5

  - name: keep-to-order
    binds: ["*"]
    kinds: [report]
    text: A vehicle in automatic mode keeps to the speed of its order, and to 1.5 m/s where the order sets none.
    when: has(message.state.speed) && message.state.operatingMode == 'AUTOMATIC'
    require: message.state.speed <= message.state.?orderedSpeed.orValue(1.5) + 0.1

  - name: pause-on-field-violation
    binds: ["*"]
    text: Fleet control pauses a vehicle, or cancels its order, within 1 s of hearing that it drives with its field violated.
    # In the other modes VDA 5050 forbids fleet control to pause the vehicle.
    trigger: >-
      trigger.state.?fieldViolation.orValue(false) && trigger.state.driving && size(trigger.to) > 0 &&
      trigger.state.operatingMode in ['AUTOMATIC', 'SEMIAUTOMATIC']
    response: >-
      message.actuator == trigger.actuator &&
      message.state.?actions.orValue([]).exists(action, action in ['startPause', 'cancelOrder'])
    within: 1s

  - name: stop-on-field-violation
    binds: ["*"]
    kinds: [report]
    text: A vehicle stands still within 1 s of a violation of its protective field.
    when: message.state.?driving.orValue(false)
    require: message.state.fieldViolationMs <= 1000
