# Set NEO4J_PASSWORD and CDSMA_TOKEN, in the environment or in .env, and run `docker compose up`.
services:
  neo4j:
    build:
      context: .
      dockerfile: neo4j.Dockerfile
    restart: unless-stopped
    # Time for a checkpoint. Docker's usual 10 seconds would end in a kill, and a recovery at the next start.
    stop_grace_period: 2m
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Choose a password of 8 or more characters, with no slash}
      NEO4J_dbms_security_procedures_unrestricted: gds.*
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: 4G
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j-data:/data
    healthcheck:
      # An open port does not prove that GDS has loaded.
      test: ["CMD-SHELL", 'cypher-shell -u neo4j -p "$${NEO4J_AUTH#neo4j/}" "RETURN gds.version()"']
      interval: 10s
      timeout: 20s
      retries: 6
      start_period: 180s

  cdsma:
    build: .
    restart: unless-stopped
    stop_grace_period: 30s
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Choose a password of 8 or more characters, with no slash}
      CDSMA_TOKEN: ${CDSMA_TOKEN:?Choose a secret for the HTTP API}
    ports:
      - 127.0.0.1:8000:8000

volumes:
  neo4j-data:
