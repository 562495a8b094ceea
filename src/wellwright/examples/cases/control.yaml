# Set the pressures of five existing wells, within the limits of the facilities.
# 25 decisions. After Isebor 2013, section 3.1.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [730, 730, 730, 730, 730]  # days; each well has one pressure in each period

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 10
  water_injection_cost: 5

wells:
  - name: I*                     # the deck's injectors I1 to I3; they cost nothing
    bhp: {min: 6000, max: 10000}  # psi; a range is a decision, a number is fixed
  - name: P*                     # the deck's producers P1 and P2
    bhp: {min: 500, max: 4500}

constraints:                     # rates in STB/day, held in every report step
  field_water_injection_rate: {max: 600}
  field_oil_rate: {min: 200}
  field_liquid_rate: {max: 600}
  well_water_cut: {max: 0.7}     # of every producer

maximize: npv

search:
  budget: 10000                  # simulations; raise it and run again to go on
  # method: pso-mads             # the published method, in place of the default
  # first_mesh: 0.25
