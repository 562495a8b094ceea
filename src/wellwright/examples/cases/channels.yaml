# Develop a belt of channels in tight shale with up to five injectors and five producers.
# 60 decisions. After Isebor 2013, section 5.2.2.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [1000, 1000, 1000]      # days; each well has one pressure in each period

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 10
  water_injection_cost: 5
  well_cost: 5e6                 # for each well that is drilled

wells:
  - name: I                      # I1 to I5; with no i and j, the search places them
    count: 5
    type: injector
    optional: true               # the search may leave any of them undrilled
    bhp: {min: 6000, max: 9000}  # psi; a range is a decision, a number is fixed
  - name: P                      # P1 to P5
    count: 5
    type: producer
    optional: true
    bhp: {min: 1500, max: 4500}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 1200}
  field_oil_rate: {min: 500}
  field_liquid_rate: {max: 1200}
  well_water_cut: {max: 0.8}     # of every producer

maximize: npv

search:
  budget: 15000                  # simulations; raise it and run again to go on
  # method: pso-mads             # the published method, in place of the default
  # swarm_size: 80
