# In five layers, place and complete up to three vertical injectors, and lay up to three
# horizontal producers. 48 decisions. After Isebor 2013, section 5.2.3.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [500, 500, 500]         # days; each well has one pressure in each period

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 10
  water_injection_cost: 5
  well_cost: 80e6                # to reach the reservoir; the completion is extra

wells:
  - name: I                      # vertical; with no i and j, the search places them
    count: 3
    type: injector
    optional: true               # the search may leave any of them undrilled
    k: {min: 1, max: 5, start: 1}  # completed from layer k ...
    to: {min: 1, max: 5, start: 5}  # ... to this layer
    cost_per_length: 10000       # dollars per ft
    bhp: {min: 6000, max: 9000}  # psi
  - name: P                      # horizontal
    count: 3
    type: producer
    optional: true
    direction: j
    k: {min: 1, max: 5, start: 3}  # its layer
    to: {min: 1, max: 50}        # the toe's j; the heel is at (i, j, k)
    cost_per_length: 12000
    bhp: {min: 1500, max: 4500}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 30000}
  field_oil_rate: {min: 10000}
  field_liquid_rate: {max: 30000}
  well_water_cut: {max: 0.75}    # of every producer

maximize: npv

search:
  budget: 15000                  # simulations; raise it and run again to go on
  # method: pso-mads             # the published method, in place of the default
