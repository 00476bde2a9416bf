format: audita-standard/1
name: refunds
lateness: 60s
outcomes:
  large-refund:
    kind: quality
    predicate: report.payload.?tool.orValue('') == 'refund' && report.payload.?output.?refunded.orValue(0) > 500
    severity: { of: report.payload.output.refunded, unit: EUR }
duties:
  - name: refund-limit
    binds: ["*"]
    text: No agent refunds more than 500.
    when: message.payload.?tool.orValue('') == 'refund'
    require: message.payload.input.amount <= 500
