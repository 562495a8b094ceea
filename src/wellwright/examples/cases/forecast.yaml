# Set the rates of five wells after three years of history, under a price forecast. 15 decisions.
#
#   wellwright run case.yaml

deck: FIELD.DATA
start_day: 2033-01-01            # until then the deck runs as it is
periods: [2035-01-01, 2038-01-01, 2045-01-01]    # the dates on which they end

economics:                       # dollars, per STB
  oil_price: {file: prices.csv, column: oil}
  water_production_cost: {2033-01-01: 10, 2038-01-01: 12}
  water_injection_cost: 5
  operating_cost: 4e6            # a year
  economic_limit: true           # stop the field when that pays best
  abandonment_cost: 5e6
  discount_rate: 0.1

wells:
  - name: P*
    rate: {min: 0, max: 1200}    # STB/day of liquid, in place of the observed rates
    bhp: 2500                    # psi; a history sets no limit
  - name: I*
    rate: {min: 0, max: 1800}
    bhp: 7000

maximize: npv

search:
  budget: 300
