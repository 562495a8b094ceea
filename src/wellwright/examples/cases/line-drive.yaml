# Choose among the eight wells of a line drive, and set their pressures.
# 16 decisions. After Isebor 2013, section 5.2.1. In free-places.yaml the wells may also move.
# To rank all 256 configurations, add --method exhaustive --budget 50000.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [3000]                  # days

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 36
  water_injection_cost: 18
  well_cost: 4e6                 # for each well that is drilled

wells:                           # fixed places; each well is drilled or not, at one pressure in psi
  - {name: I1, type: injector, optional: true, i: 5, j: 2, bhp: {min: 6000, max: 9000}}
  - {name: I2, type: injector, optional: true, i: 15, j: 2, bhp: {min: 6000, max: 9000}}
  - {name: I3, type: injector, optional: true, i: 26, j: 2, bhp: {min: 6000, max: 9000}}
  - {name: I4, type: injector, optional: true, i: 36, j: 2, bhp: {min: 6000, max: 9000}}
  - {name: P1, type: producer, optional: true, i: 5, j: 39, bhp: {min: 2500, max: 4500}}
  - {name: P2, type: producer, optional: true, i: 15, j: 39, bhp: {min: 2500, max: 4500}}
  - {name: P3, type: producer, optional: true, i: 26, j: 39, bhp: {min: 2500, max: 4500}}
  - {name: P4, type: producer, optional: true, i: 36, j: 39, bhp: {min: 2500, max: 4500}}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 270}
  field_oil_rate: {min: 200}
  field_liquid_rate: {max: 320}
  well_water_cut: {max: 0.5}     # of every producer

maximize: npv

search:
  budget: 2500                   # simulations; raise it and run again to go on
  # method: pso-mads             # the published method, in place of the default
  # swarm_size: 30
