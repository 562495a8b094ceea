# One plan for ten equally likely rivers: trade the mean NPV against the worst.
# 36 decisions. After Isebor 2013, section 6.3.3.
#
#   wellwright run case.yaml

deck: FIELD.DATA
realizations:                    # the deck once for each file, in place of ROCK.INC
  replace: ROCK.INC
  with: realizations/ROCK*.INC
periods: [500, 500, 500]         # days; each well has one pressure in each period

economics:                       # dollars, per STB
  oil_price: 80
  water_production_cost: 10
  water_injection_cost: 5
  well_cost: 10e6                # for each well that is drilled

wells:
  - name: W                      # W1 to W6; with no i and j, the search places them
    count: 6
    type: [injector, producer]   # the search chooses ...
    optional: true               # ... or leaves the well undrilled
    bhp:                         # psi
      injector: {min: 6000, max: 9000}
      producer: {min: 1500, max: 4500}

maximize: [mean npv, worst npv]  # or just one, such as p10 npv or cvar20 npv

search:
  budget: 50000                  # simulations: each plan takes ten
  # method: bipsomads            # the published method, in place of the default
