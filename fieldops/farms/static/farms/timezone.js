// Offers the browser's own time zone for a new farm.
const zoneList = document.querySelector("select[name=timezone]");
if (zoneList && !zoneList.value) zoneList.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
