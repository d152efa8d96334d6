unpackedData().then((data) => {
  defineImages(data.map);
  if (data.sheets) {
    showTable(data);
    offerSheets(data);
  }
  showMap(data);
  document.body.classList.add("ready");
}).catch((error) => {
  document.getElementById("map").textContent = "This browser cannot show the map. Try a newer one.";
  throw error;
});
