// Shows the message in index.html if main.js did not start. It is ES5, to run where that cannot.
(function () {
  var root = document.documentElement;
  root.className = 'starting';

  window.addEventListener('load', function () {
    root.className = '';
    if (window.walletPages) return;

    var given = /[#&]lang=([\w-]+)/.exec(location.hash);
    var kept = (history.state && history.state.kept) || {};
    var language = (given ? given[1] : kept.lang || navigator.language).replace(/_/g, '-');
    // The fragment may hold the sign-in token.
    history.replaceState({ kept: { lang: language } }, '', '#/');

    var request = new XMLHttpRequest();
    request.open('GET', 'messages/' + language + '.json');
    request.onload = function () {
      if (request.status !== 200) return;
      var text = JSON.parse(request.responseText);
      root.lang = request.getResponseHeader('content-language');
      document.title = text.title;
      document.querySelector('h1').textContent = text.tooOldTitle;
      document.querySelector('p').textContent = text.tooOldBody;
    };
    request.send();
  });
})();
