<?xml version="1.0" encoding="utf-8"?>
<salt-grain>
 <name>deronde</name>
 <version>{version}</version>
 <api-version>0.28</api-version>
 <title>De Ronde couplers</title>
 <doc>A PCell for microstrip-slot couplers, with its layers and process rules</doc>
 <license>MIT</license>
</salt-grain>
