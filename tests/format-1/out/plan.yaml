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
    bhp: [291, 273]
  - name: NEW
    type: producer
    i: 4
    j: 5
    k: 1
    direction: k
    to: 1
    cost: 100000
    diameter: 0.15
    bhp: [155, 155]

constraints:
  field_water_injection_rate: {max: 280}
  well_spacing: {min: 90}

maximize: npv
