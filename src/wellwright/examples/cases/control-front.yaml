# More injection gives more oil, but costs more than it earns: find the whole trade-off.
# 10 decisions. After Isebor 2013, section 6.3.1.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [600, 600, 600, 600, 600]  # days; each well has one pressure in each period

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 20
  water_injection_cost: 15
  well_cost: 4e6                 # for any well that you add; the deck's cost nothing

wells:
  - name: I*                     # the deck's injectors I1 and I2
    bhp: {min: 4000, max: 9000}  # psi; a range is a decision ...
  - name: P*                     # the deck's producers P1 to P3
    bhp: 2500                    # ... and a number is fixed

maximize: [npv, oil]             # two objectives ask for the Pareto front

search:
  budget: 5000                   # simulations; raise it and run again to go on
  # method: bipsomads            # the published method, in place of the default
  # swarm_size: 10
