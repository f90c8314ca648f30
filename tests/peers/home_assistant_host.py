"""Runs a real Home Assistant on a broker, and prints its entities as JSON at each line of stdin.

usage: home_assistant_host.py FOLDER PORT
"""

import asyncio
import json
import os
import sys

from homeassistant import bootstrap, config_entries, core, loader


async def start(folder, port):
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    # MQTT depends on these, and they would open a port.
    hass.config.components.update({"http", "file_upload", "websocket_api"})
    await hass.async_start()
    broker = {"broker": "127.0.0.1", "port": port}
    await hass.config_entries.async_add(
        config_entries.ConfigEntry(
            version=1, minor_version=1, domain="mqtt", title="mqtt", data=broker, source="user"
        )
    )
    return hass


async def main():
    hass = await start(sys.argv[1], int(sys.argv[2]))
    while await asyncio.to_thread(sys.stdin.readline):
        states = {it.entity_id: {**it.attributes, "is": it.state} for it in hass.states.async_all()}
        print(json.dumps(states, default=str), flush=True)
    os._exit(0)


asyncio.run(main())
