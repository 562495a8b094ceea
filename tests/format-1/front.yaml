deck: TINY.DATA
periods: [90, 90]
economics:
  oil_price: 400
  water_production_cost: 30
  water_injection_cost: 20
  well_cost: 100000
wells: 
  - {name: I, bhp: {min: 210, max: 300}}
  - {name: NEW, type: producer, bhp: {min: 120, max: 190}}

constraints: {field_water_injection_rate: {max: 280}, well_spacing: {min: 90}}
maximize: [npv, oil]
search: {method: bipsomads}
