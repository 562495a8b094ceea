# Place an injector and three producers in the oil between a gas cap and the water, and set their
# pressures. The oil is saturated, so drawdown frees gas. 24 decisions.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [730, 730, 730, 730]    # days; each well has one pressure in each period

economics:                       # dollars, per STB or Mscf
  oil_price: 80
  gas_price: 2
  water_production_cost: 10
  water_injection_cost: 5
  well_cost: 20e6                # for each well that is drilled
  discount_rate: 0.1

wells:
  - name: I                      # with no i and j, the search places it
    type: injector
    bhp: {min: 3600, max: 5000}  # psi; a range is a decision, a number is fixed
  - name: P                      # P1 to P3; gas lies at low i, and water at high i
    count: 3
    type: producer
    bhp: {min: 2000, max: 3400}

constraints:
  field_liquid_rate: {max: 12000}  # STB/day, held in every report step
  well_spacing: {min: 750}       # ft

maximize: npv

search:
  budget: 1000                   # simulations; raise it and run again to go on
