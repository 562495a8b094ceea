# As case.yaml, but the search also places the wells.
# 32 decisions. After Isebor 2013, section 5.2.1.
#
#   wellwright run free-places.yaml

deck: FIELD.DATA
periods: [3000]                  # days

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 36
  water_injection_cost: 18
  well_cost: 4e6                 # for each well that is drilled

wells:
  - name: I                      # I1 to I4; with no i and j, the search places them
    count: 4
    type: injector
    optional: true               # the search may leave any of them undrilled
    bhp: {min: 6000, max: 9000}  # psi; a range is a decision, a number is fixed
  - name: P                      # P1 to P4
    count: 4
    type: producer
    optional: true
    bhp: {min: 2500, max: 4500}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 270}
  field_oil_rate: {min: 200}
  field_liquid_rate: {max: 320}
  well_water_cut: {max: 0.5}     # of every producer

maximize: npv

search:
  budget: 5000                   # simulations; raise it and run again to go on
  # method: pso-mads             # the published method, in place of the default
