# A plan: a case with no decisions left. `wellwright evaluate` gives its figures.
format: 1
deck: ../TINY.DATA
engine: builtin
periods: [90, 90]

economics:
  oil_price: 400
  water_production_cost: 30
  water_injection_cost: 20

wells:
  - name: I
    bhp: [268.1148806017453, 274.7918445157824]
  - name: NEW
    type: producer
    i: 6
    j: 2
    k: 1
    direction: k
    to: 1
    cost: 100000
    diameter: 0.15
    bhp: [135.06527170140816, 164.75319660466116]

constraints:
  field_water_injection_rate: {max: 280}
  well_spacing: {min: 90}

maximize: [npv, oil]
