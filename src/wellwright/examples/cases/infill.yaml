# Drill a deviated infill well from the platform, inside the lease, after four years of production
# from a faulted dome. 7 decisions.
#
#   wellwright run case.yaml

deck: FIELD.DATA
start_day: 2030-01-01            # what comes before is history
periods: [2034-01-01]

economics:                       # dollars, per m³
  oil_price: 450
  water_production_cost: 30
  water_injection_cost: 15
  discount_rate: 0.08

platforms:
  - {name: A, x: 450300, y: 6700900, kick_off: 400}

wells:
  - name: INFILL
    type: producer
    platform: A
    heel: &anywhere              # map coordinates and depth, in m
      x: {min: 449400, max: 451600}
      y: {min: 6700200, max: 6702100}
      z: {min: 2000, max: 2060}
    toe: *anywhere
    max_dogleg: 3                # degrees per 30 m
    area: lease.csv
    cost: 10e6
    cost_per_length: 4000        # per m, from the platform to the toe
    rate: {min: 200, max: 1500}  # m³/day of liquid
    bhp: 150

constraints:
  well_length: {max: 600}        # the open part
  well_spacing: {min: 200}

maximize: npv

search:
  budget: 300                    # simulations; raise it and run again to go on
