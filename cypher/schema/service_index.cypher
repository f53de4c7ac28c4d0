CREATE INDEX cdsma_service IF NOT EXISTS FOR (service:Service) ON (service.network, service.name)
