# Trade NPV against oil over the number, type, order, place and pressures of the wells.
# 68 decisions. After Isebor 2013, section 6.3.2. no-limits.yaml drops the constraints.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [210, 210, 210, 210, 210, 210, 210, 210, 1320]  # days

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 36
  water_injection_cost: 18
  well_cost: 4e6                 # paid on the day that the well is drilled
  discount_rate: 0.1             # a year

wells:
  - name: W                      # W1 to W8; with no i and j, the search places them
    count: 8
    type: [injector, producer]   # the search chooses ...
    optional: true               # ... or leaves the well undrilled
    drill_interval: 210          # days from one well to the next
    bhp:                         # psi
      injector: {min: 6000, max: 9000}
      producer: {min: 2500, max: 4500}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 600}
  field_oil_rate: {min: 50}
  field_liquid_rate: {max: 600}
  well_water_cut: {max: 0.5}     # of every producer

maximize: [npv, oil]             # two objectives ask for the Pareto front

search:
  budget: 25000                  # simulations; raise it and run again to go on
  # method: bipsomads            # the published method, in place of the default
