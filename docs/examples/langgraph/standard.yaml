format: audita-standard/1
name: shop
lateness: 60s
outcomes:
  loss:
    kind: quality
    predicate: report.payload.?profit.orValue(0) < 0
    severity: { of: -report.payload.profit, unit: EUR }
duties:
  - name: discount
    binds: [vendor-a/pricing]
    text: No discount is more than 20%.
    when: has(message.payload.discount)
    require: message.payload.discount <= 0.2
