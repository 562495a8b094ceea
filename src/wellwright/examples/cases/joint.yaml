# Place two injectors and three producers and set their pressures, within the limits of the
# facilities. 35 decisions. After Isebor 2013, section 4.2.2.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [584, 584, 584, 584, 584]  # days; each well has one pressure in each period

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 10
  water_injection_cost: 5
  well_cost: 20e6                # for each well that is drilled

wells:
  - name: I                      # I1 and I2; with no i and j, the search places them
    count: 2
    type: injector
    bhp: {min: 4100, max: 6000}  # psi; a range is a decision, a number is fixed
  - name: P                      # P1 to P3
    count: 3
    type: producer
    bhp: {min: 1000, max: 3500}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 9000}
  field_oil_rate: {min: 4000}
  field_liquid_rate: {max: 9000}
  well_water_cut: {max: 0.7}     # of every producer
  well_spacing: {min: 1300}      # ft

maximize: npv

search:
  budget: 10000                  # simulations; raise it and run again to go on
  # method: pso-mads             # the published method, in place of the default
