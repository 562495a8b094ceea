# Which of the deck's five designed wells one rig drills, and in what order. 326 possible plans.
#
#   wellwright run case.yaml

deck: FIELD.DATA
periods: [2038-01-01]            # the deck starts on 2030-01-01

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 10
  water_injection_cost: 5
  discount_rate: 0.1

rigs:
  - name: RIG
    unavailable: [[2031-02-01, 2031-05-01]]

wells:
  - name: "*"                    # all the wells of the deck, with its controls
    optional: true
    drill_time: 180              # days; a well opens when it has been drilled
    cost: 12e6

maximize: npv

search:
  budget: 65
